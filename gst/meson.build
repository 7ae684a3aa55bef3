subdir('common')
subdir('kernels')
subdir('filters')
subdir('source')
