#include <cstdlib>
#include <string>
namespace sirpars { double P(int k,double d){ auto e=getenv(("P"+std::to_string(k)).c_str()); return e?atof(e):d;} }
