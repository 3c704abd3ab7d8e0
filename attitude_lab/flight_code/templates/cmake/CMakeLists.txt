# The flight software as the library `attitude`. Another project takes it with
# add_subdirectory(.../cmake attitude). On its own, from the folder that holds attitude.c:
#
#     cmake -S cmake -B build && cmake --build build && ctest --test-dir build
#     cmake -S cmake -B firmware --toolchain "$PWD/cmake/mps2.cmake" && cmake --build firmware
cmake_minimum_required(VERSION 3.16)
project(attitude C)

get_filename_component(top "${CMAKE_CURRENT_SOURCE_DIR}" DIRECTORY)
set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)

add_library(attitude "${top}/attitude.c")
target_include_directories(attitude PUBLIC "${top}")
if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
  # A fused multiply-add would round differently from the simulation.
  target_compile_options(attitude PRIVATE -ffp-contract=off -pedantic -Wall -Wextra)
  target_link_libraries(attitude PUBLIC m)
endif()

if(NOT CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  return()
endif()

include_directories("${top}/board" "${top}/test")
link_libraries(attitude)
set(board_side "${top}/board/link.c" "${top}/test/self_test.c")

if(ATTITUDE_MPS2)
  add_executable(firmware.elf "${top}/board/mps2/board.c" ${board_side})
  target_link_options(firmware.elf PRIVATE "-T${top}/board/mps2/mps2.ld")
elseif(NOT CMAKE_CROSSCOMPILING)
  add_executable(attitude_example "${top}/example/main.c")
  add_executable(attitude_self_test "${top}/test/main.c" "${top}/test/self_test.c")
  enable_testing()
  add_test(NAME self_test COMMAND attitude_self_test)
  if(UNIX)
    add_executable(attitude_board "${top}/board/posix.c" ${board_side})
  endif()
endif()
