gst_app_dep = dependency('gstreamer-app-1.0', version: gst_version, include_type: 'system')

# Only grab uses a header or a library of this project. The others find the plugins at run time.
example_programs = [
  executable('appsink', 'appsink.c', dependencies: [gst_dep, gst_app_dep]),
  executable('grab', 'grab.c', dependencies: imager_dep),
  executable('remote', 'remote.c', dependencies: gst_dep),
]
