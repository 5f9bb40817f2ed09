# The least memory: three vectors fewer than the default, and no fallback that needs a Krylov basis.
mlpr:
  method: sfpm
  window: 2
