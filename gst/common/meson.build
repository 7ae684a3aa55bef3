raw_common_dep = declare_dependency(dependencies: [gst_dep, gst_base_dep, gst_video_dep])
