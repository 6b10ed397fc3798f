kernel_sources += files(
  'blend.py',
  'flow.py',
  'guide.py',
  'integrate.py',
  'speckle.py',
  'spectra.py',
)
