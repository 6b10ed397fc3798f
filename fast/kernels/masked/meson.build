kernel_sources += files(
  'piece_assembly.py',
  'piece_seams.py',
  'solve_ragged.py',
  'whole_cells.py',
)
