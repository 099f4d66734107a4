package units;

public type Metres = Double;
public class Length { public static def one():Metres = 1.0; }
