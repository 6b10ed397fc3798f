kernel_sources += files(
  'islands.py',
  'anchoring.py',
  'bridging.py',
  'labels.py',
  'levelling.py',
  'shifts.py',
  'zones.py',
)
