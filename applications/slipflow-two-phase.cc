#include <slipflow/simulation/program.h>

int main(int argc, char **argv)
{
  return slipflow::run_two_phase_program(argc, argv);
}
