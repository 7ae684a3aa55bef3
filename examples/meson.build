executable('grab', 'grab.c', dependencies: imager_dep)
