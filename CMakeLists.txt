cmake_minimum_required(VERSION 3.20)
project(attitude_stack C CXX)

option(INTERFACES_ONLY "Build the messages alone, for setup.py, which installs the rest" OFF)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)

# Packages whose types our messages use. List them in package.xml and pyproject.toml too.
set(interface_dependencies action_msgs geometry_msgs std_msgs)
foreach(package IN LISTS interface_dependencies)
  find_package(${package} REQUIRED)
endforeach()

# The ROS wheels name a Python include folder that exists only where they were built.
get_directory_property(imported_targets IMPORTED_TARGETS)
list(FILTER imported_targets INCLUDE REGEX "__rosidl_generator_py$")
foreach(target IN LISTS imported_targets)
  get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
  set(existing "")
  foreach(folder IN LISTS folders)
    if(EXISTS "${folder}")
      list(APPEND existing "${folder}")
    endif()
  endforeach()
  set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${existing}")
endforeach()

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES ${interface_dependencies})
ament_export_dependencies(rosidl_default_runtime)

# Install a script that calls module.main() with the interpreter the messages were built for.
function(install_executable name module destination)
  set(script "${PROJECT_BINARY_DIR}/executables/${destination}/${name}")
  if(TARGET executable_${name})
    message(FATAL_ERROR "${module}: another node is already named ${name}; rename one of them")
  endif()
  add_custom_target(executable_${name})
  configure_file(cmake/executable.py.in "${script}" @ONLY)
  install(PROGRAMS "${script}" DESTINATION "${destination}")
endfunction()

if(NOT INTERFACES_ONLY)
  foreach(package attitude_control attitude_lab plant_sim)
    ament_python_install_package(${package})
    file(GLOB nodes CONFIGURE_DEPENDS "${package}/nodes/[!_]*.py")
    foreach(node IN LISTS nodes)
      get_filename_component(name "${node}" NAME_WE)
      install_executable(${name} ${package}.nodes.${name} lib/${PROJECT_NAME})
    endforeach()
  endforeach()
  install_executable(attitude attitude_lab.cli bin)

  # `ros2 launch` runs the launch files with the system's Python, whichever environment is active.
  # So that it finds the libraries that pip put in a virtual one, the setup files name that too.
  execute_process(COMMAND "${Python3_EXECUTABLE}" -c
    "import sys, sysconfig; print(sysconfig.get_path('purelib') * (sys.prefix != sys.base_prefix))"
    OUTPUT_VARIABLE venv_packages OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(venv_packages)
    set(AMENT_CMAKE_ENVIRONMENT_HOOKS_DESC_venv "prepend-non-duplicate;PYTHONPATH;${venv_packages}")
    ament_environment_hooks(cmake/venv.sh.in)
  endif()

  install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)
endif()

# `colcon test` runs each top folder of the tests against the installed package.
if(BUILD_TESTING AND NOT INTERFACES_ONLY)
  find_package(ament_cmake_pytest REQUIRED)
  file(GLOB_RECURSE test_files CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/test"
    test/test_*.py)
  list(TRANSFORM test_files REPLACE "/.*" "" OUTPUT_VARIABLE suites)
  list(REMOVE_DUPLICATES suites)
  foreach(suite IN LISTS suites)
    get_filename_component(name "${suite}" NAME_WE)
    ament_add_pytest_test(${name} test/${suite}
      TIMEOUT 1800 WORKING_DIRECTORY "${PROJECT_BINARY_DIR}")
  endforeach()
endif()

ament_package()
