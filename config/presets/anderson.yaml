# PETSc's Anderson mixing. On graphs it takes fewer evaluations than sfpm, and 20 more vectors.
mlpr:
  method: snes
snes:
  type: anderson
  anderson_m: 10
