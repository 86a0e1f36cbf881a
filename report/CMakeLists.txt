file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(primitiva_report STATIC ${sources})
primitiva_configure(primitiva_report)
target_link_libraries(primitiva_report PUBLIC primitiva::integrators fmt::fmt)
