unpack_sources = files('unpack.c', 'pisp.c')
unpack_vector_sources = files('unpack-vector.c')
