# A library of its own, so that libimager does not depend on json-glib.
json_args = ['-DHAVE_JSON_GLIB=@0@'.format(json_dep.found().to_int())]
tuning_file_dep = declare_dependency(
  link_with: static_library('tuning-file', 'tuning-file.c', 'tuning-writer.c',
    json_dep.found() ? ['json-text.c', 'tuning-sections.c'] : [],
    c_args: json_args, dependencies: [fileio_dep, json_dep], pic: true),
  dependencies: fileio_dep)
