test_skip_dep = declare_dependency(
  link_with: static_library('testskip', 'test-skip.c', dependencies: glib_dep),
  include_directories: include_directories('.'))
test_support_dependencies = [test_skip_dep, gst_check_dep, raw_common_dep, m_dep]
test_support_dep = declare_dependency(
  link_with: static_library('testsupport', 'test-files.c', 'test-frames.c',
    dependencies: test_support_dependencies),
  include_directories: include_directories('.'),
  dependencies: test_support_dependencies)
