project(
  'tilephase',
  'cpp',
  license: 'BSD-3-Clause',
  meson_version: '>=1.2',
  default_options: ['buildtype=release', 'cpp_std=c++17', 'warning_level=0'],
)

py = import('python').find_installation(pure: false)
package = py.get_install_dir() / 'tilephase'

install_subdir('src/tilephase', install_dir: package, strip_directory: true, exclude_directories: ['__pycache__'])
install_subdir('reference', install_dir: package, exclude_directories: ['__pycache__'])
install_subdir('definitions', install_dir: package / '_definitions', strip_directory: true, exclude_directories: ['__pycache__'])
subdir('fast')
