# The algorithm as Cipolla, Redivo-Zaglia and Tudisco publish it, with their shift and one of
# their windows. It is slower than the default, and may fail.
mlpr:
  method: sfpm
  gamma: 1
  window: 18
  functional: last
  safeguard: no
