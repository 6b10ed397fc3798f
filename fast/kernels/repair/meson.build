kernel_sources += files(
  'bundling.py',
  'flow.py',
  'integrate.py',
  'smoothing.py',
  'voids.py',
)
