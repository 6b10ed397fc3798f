kernel_sources += files(
  'islands.py',
  'bridging.py',
  'labels.py',
  'levelling.py',
  'zones.py',
)
