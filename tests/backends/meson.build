backends_rig_dep = declare_dependency(
  link_with: static_library('backends-rig', 'rig.c', dependencies: hwlib_internal_dep),
  include_directories: include_directories('.'), dependencies: hwlib_internal_dep)

foreach name : ['board', 'byte-stream', 'frame-counter']
  test_programs += {'name': 'backends-' + name, 'sources': files(name + '.c'),
    'dependencies': backends_rig_dep}
endforeach

# tests/kernel/run.sh uses these in its guest.
executable('kernel-backends', '../kernel/backends.c', dependencies: backends_rig_dep)
shared_module('pad-rows', '../kernel/pad-rows.c')
