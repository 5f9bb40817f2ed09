# Newton's method with matrix-free GMRES: for many digits from a good --initial.
mlpr:
  method: snes
  tol: 1e-14
snes:
  type: newtonls
  ksp_ew: true
