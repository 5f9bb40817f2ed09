/* Instruction sets. A cluster's login and compute nodes differ, so each hot loop is compiled for
   all of them, and each rank chooses when it runs. */
#ifndef MLPR_BASE_ISA_H
#define MLPR_BASE_ISA_H

#include <stdbool.h>

typedef enum { ISA_AUTO, ISA_PORTABLE, ISA_AVX2, ISA_AVX512, ISA_COUNT } Isa;

extern const char *const isa_names[ISA_COUNT + 1];

bool IsaIsSupported(Isa isa);
Isa IsaBest(void);

#ifdef __x86_64__
#define TARGET_AVX2 __attribute__((target("avx2,fma,popcnt,bmi,bmi2")))
#define TARGET_AVX512 __attribute__((target("avx512f,avx512dq,avx2,fma,popcnt,bmi,bmi2")))
#else
#define TARGET_AVX2
#define TARGET_AVX512
#endif

/* Defines `name`, a table by Isa of functions whose body is the last argument. What that calls must
   be inline, or it is not compiled anew. The second form has another body for AVX-512. */
#define FOR_EACH_ISA(name, parameters, ...)                                                        \
  FOR_EACH_ISA_WITH(name, parameters, (__VA_ARGS__), (__VA_ARGS__))
/* NOLINTBEGIN(bugprone-macro-parentheses): these are parts of declarations */
#define FOR_EACH_ISA_WITH(name, parameters, body, avx512_body)                                     \
  static void name##_portable parameters                                                           \
  {                                                                                                \
    body;                                                                                          \
  }                                                                                                \
  TARGET_AVX2 static void name##_avx2 parameters                                                   \
  {                                                                                                \
    body;                                                                                          \
  }                                                                                                \
  TARGET_AVX512 static void name##_avx512 parameters                                               \
  {                                                                                                \
    avx512_body;                                                                                   \
  }                                                                                                \
  static void(*const name[ISA_COUNT]) parameters = {                                               \
      [ISA_PORTABLE] = name##_portable, [ISA_AVX2] = name##_avx2, [ISA_AVX512] = name##_avx512}
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
