# A library of its own, without ORC, since libimager links it too.
unpack_options = {'dependencies': glib_dep, 'pic': true, 'override_options': ['optimization=3']}
unpack_vectors = []
if (host_machine.cpu_family() == 'x86_64'
    or (host_machine.cpu_family() == 'aarch64' and host_machine.endian() == 'little'))
  unpack_vectors = static_library('unpack-vector', 'unpack-vector.c', kwargs: unpack_options,
    c_args: host_machine.cpu_family() == 'x86_64' ? ['-mavx2'] : [])
endif
unpack_dep = declare_dependency(link_with: static_library('unpack', 'unpack.c', 'pisp.c',
  link_whole: unpack_vectors, kwargs: unpack_options))
