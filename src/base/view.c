#include "base/view.h"

PetscErrorCode ViewText(PetscObject object, PetscViewer viewer, const Buffer *text)
{
  PetscBool ascii;
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(PetscObjectComm(object), &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  for (size_t at = 0; ascii && at < text->size;) {
    const int length = (int)strcspn(text->data + at, "\n");
    PetscCall(PetscViewerASCIIPrintf(viewer, "%.*s\n", length, text->data + at));
    at += (size_t)length + 1;
  }
  return PETSC_SUCCESS;
}
