subdir('common')
subdir('filters')
subdir('files')
subdir('source')
