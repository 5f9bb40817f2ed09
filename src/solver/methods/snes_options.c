#include "solver/methods/snes_options.h"

#include <petsc/private/snesimpl.h>

#include <fnmatch.h>

static const char mesh[] = "a mesh or an assembled Jacobian, which mlpr does not have";

static const struct {
  const char *option, *values, *need; /* the values as a pattern */
  bool is_for_ksp;                    /* a SNES without one ignores it */
  const char *remedies[2];            /* options that make it fit */
} unfit[] = {
    {"-snes_type", "newtonal", "a load function of your own", false, {NULL}},
    {"-snes_type", "@(ngs|nasm|aspin|patch)", mesh, false, {NULL}},
    {"-snes_type", SNESFAS, mesh, false, {"-fas_coarse_snes_type", "-fas_coarse_pc_type"}},
    {"-snes_type", SNESSHELL, "a function of your own", false, {NULL}},
    {"-snes_type", SNESCOMPOSITE, "-snes_composite_sneses", false, {"-snes_composite_sneses"}},
    {"-pc_type", "!(none|mat|ksp|lmvm|composite|python)", mesh, true, {"-snes_mf"}},
    {"-pc_type", PCKSP, mesh, true, {"-snes_mf", "-ksp_pc_type"}},
    {"-snes_fd", "!(0|no|false|off)", mesh, true, {"-snes_mf"}},
    {"-snes_fd_color", "!(0|no|false|off)", mesh, true, {"-snes_mf"}}};

enum { VALUE_SIZE = 64 };

/* `type` is the value of -snes_type, or empty. */
static PetscErrorCode RefuseUnfit(const Context *context, SNES snes, const char *type, bool for_ksp)
{
  const char *prefix = ((PetscObject)snes)->prefix;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(unfit); i++) {
    char read[VALUE_SIZE] = "";
    const char *value = for_ksp ? read : type;
    PetscBool is_given = type[0] ? PETSC_TRUE : PETSC_FALSE;
    if (unfit[i].is_for_ksp != for_ksp) continue;
    if (for_ksp)
      PetscCall(PetscOptionsGetString(NULL, prefix, unfit[i].option, read, sizeof read, &is_given));
    PetscBool fits = !is_given || fnmatch(unfit[i].values, value, FNM_EXTMATCH) != 0;
    for (int remedy = 0; remedy < 2 && !fits && unfit[i].remedies[remedy]; remedy++)
      PetscCall(PetscOptionsHasName(NULL, prefix, unfit[i].remedies[remedy], &fits));
    Require(context, fits, "-%s%s%s%s needs %s; %s", prefix ? prefix : "", unfit[i].option + 1,
            value[0] ? " " : "", value, unfit[i].need,
            for_ksp ? "leave it out" : "try anderson or newtonls");
  }
  return PETSC_SUCCESS;
}

/* An inner SNES has no Jacobian yet, and would choose a preconditioner for an assembled one. PETSc
   gives it the rest of its options later. */
static PetscErrorCode PrepareOne(const Context *context, SNES snes)
{
  const char *prefix = ((PetscObject)snes)->prefix;
  char type[VALUE_SIZE] = "";
  PetscBool is_given;
  KSP ksp;
  PC preconditioner;
  PetscCall(PetscOptionsGetString(NULL, prefix, "-snes_type", type, sizeof type, &is_given));
  PetscCall(RefuseUnfit(context, snes, type, false));
  if (is_given) PetscCall(SNESSetType(snes, type));
  if (!snes->usesksp) return PETSC_SUCCESS;
  PetscCall(RefuseUnfit(context, snes, type, true));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-pc_type", &is_given));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPGetPC(ksp, &preconditioner));
  return is_given ? PETSC_SUCCESS : PCSetType(preconditioner, PCNONE);
}

/* -snes_mf leaves no matrix to factor. From 3.26 on, PETSc keeps such a -pc_type all the same. */
static PetscErrorCode DropUnusablePreconditioner(SNES snes)
{
  PetscBool is_own;
  PC preconditioner;
  if (!snes->mf || snes->mf_operator || !snes->usesksp || !snes->ksp) return PETSC_SUCCESS;
  PetscCall(KSPGetPC(snes->ksp, &preconditioner));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)preconditioner, &is_own, PCSHELL, "python", ""));
  return is_own ? PETSC_SUCCESS : PCSetType(preconditioner, PCNONE);
}

static PetscErrorCode ListInner(SNES snes, Buffer *list)
{
  PetscBool is_composite;
  PetscInt count = 0;
  SNES inner = snes->npc;
  if (inner) PetscCall(BufferAppend(list, &inner, sizeof inner));
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESCOMPOSITE, &is_composite));
  if (is_composite) PetscCall(SNESCompositeGetNumber(snes, &count));
  for (PetscInt i = 0; i < count; i++) {
    PetscCall(SNESCompositeGetSNES(snes, i, &inner));
    PetscCall(BufferAppend(list, &inner, sizeof inner));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode SetSnesFromOptions(const Context *context, SNES snes)
{
  Buffer list = {0};
  PetscErrorCode status = BufferAppend(&list, &snes, sizeof snes);
  for (size_t at = 0; at < list.size && !status; at += sizeof snes) {
    memcpy(&snes, list.data + at, sizeof snes);
    status = PrepareOne(context, snes);
    if (!status && at == 0) status = SNESSetFromOptions(snes);
    if (!status) status = DropUnusablePreconditioner(snes);
    if (!status) status = ListInner(snes, &list);
  }
  PetscCall(BufferFree(&list));
  return status;
}
