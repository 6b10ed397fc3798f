kernel_sources += files(
  'islands.py',
  'labels.py',
  'levelling.py',
  'zones.py',
)
