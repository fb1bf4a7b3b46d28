# Says which version is installed under PREFIX, and whether it serves REQUEST.
cmake_minimum_required(VERSION 3.19)
project(version NONE)

separate_arguments(REQUEST)
find_package(MBLAS ${REQUEST} QUIET PATHS "${PREFIX}" NO_DEFAULT_PATH)
if(MBLAS_FOUND)
  message(STATUS "${MBLAS_VERSION} is accepted")
else()
  list(REMOVE_DUPLICATES MBLAS_CONSIDERED_VERSIONS)
  message(STATUS "${MBLAS_CONSIDERED_VERSIONS} is refused")
endif()
