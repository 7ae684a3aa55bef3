test_programs += [
  {'name': 'rawshading', 'sources': files('test-rawshading.c'),
    'dependencies': [test_support_dep, fileio_dep]},
]

reference_libraries = []
foreach name, library : {'libtiff': tiff_dep, 'libraw': libraw_dep, 'json-glib': json_dep}
  reference_libraries += library.found() ? [name] : []
endforeach
test('shading-references', python, env: test_env, depends: rawfilters_plugin, timeout: 180,
  args: ['-B', files('test_references.py'), reference_libraries])
