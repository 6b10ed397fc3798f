kernel_sources += files(
  'assemble.py',
  'join.py',
  'partition.py',
  'poisson.py',
  'residues.py',
  'scores.py',
  'seams.py',
  'solve.py',
  'solve_interleaved.py',
)
