#include "base/isa.h"

#include <stddef.h>

const char *const isa_names[ISA_COUNT + 1] = {"auto", "portable", "avx2", "avx512", NULL};

bool IsaIsSupported(Isa isa)
{
#ifdef __x86_64__
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                        __builtin_cpu_supports("bmi2");
  if (isa == ISA_AVX2) return has_avx2;
  if (isa == ISA_AVX512)
    return has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
#endif
  return isa <= ISA_PORTABLE;
}

Isa IsaBest(void)
{
  Isa isa = ISA_COUNT - 1;
  while (!IsaIsSupported(isa)) isa--;
  return isa;
}
