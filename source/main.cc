#include <shoal/app/command_line.h>

int main(int argc, char **argv) { return shoal::command_line(argc, argv); }
