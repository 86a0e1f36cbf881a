#pragma once

// All of the adapter is in headers, so that it is compiled against the deal.II of the program that
// uses it, debug or release. It needs only primitiva::integrators to link.

#include <primitiva/dealii/boxes.h>
#include <primitiva/dealii/functions.h>
#include <primitiva/dealii/intervals.h>
