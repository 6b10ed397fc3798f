kernel_sources += files(
  'labels.py',
  'zones.py',
)
