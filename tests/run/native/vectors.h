void divide(double* values, long count, double by);
void divide(float* values, long count, float by);
