kernel_sources += files(
  'intake.py',
  'survey.py',
)
