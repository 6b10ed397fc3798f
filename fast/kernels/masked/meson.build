kernel_sources += files(
  'pieces.py',
)
