kernel_sources += files(
  'flow.py',
  'guide.py',
  'integrate.py',
  'spectra.py',
)
