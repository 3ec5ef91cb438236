#include <multirate/app/program.h>

int main(int argc, char **argv) { return multirate::Program().main(argc, argv); }
