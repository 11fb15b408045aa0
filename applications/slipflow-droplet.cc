#include <slipflow/simulation/program.h>

int main(int argc, char **argv)
{
  return slipflow::run_droplet_program(argc, argv);
}
