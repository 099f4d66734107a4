import Elsewhere;

public class ImportWithoutPackage {}
