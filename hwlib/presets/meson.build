# Each file is installed for GstPreset, and built into libimager so that it works from any prefix.
preset_files = files('GstKac9617Src.prs')
preset_texts = configuration_data()
foreach file : preset_files
  preset_texts.set_quoted('PRESETS_' + fs.stem(file).to_upper(), fs.read(file).replace('\n', '\\n'))
endforeach
configure_file(output: 'presets.h', configuration: preset_texts)
install_data(preset_files, install_dir: get_option('datadir') / 'gstreamer-1.0/presets')
