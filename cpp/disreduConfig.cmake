include(CMakeFindDependencyMacro)
# FindMPI finds its C component only where that language is on.
enable_language(C)
find_dependency(Threads)
find_dependency(MPI COMPONENTS C)
include(${CMAKE_CURRENT_LIST_DIR}/disreduTargets.cmake)
