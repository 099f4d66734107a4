package x10.lang;

/** The names that every file imports. */
public class _ {
    public static type Console = x10.io.Console;

    public static type boolean = Boolean;
    public static type char = Char;
    public static type byte = Byte;
    public static type short = Short;
    public static type int = Int;
    public static type long = Long;
    public static type ubyte = UByte;
    public static type ushort = UShort;
    public static type uint = UInt;
    public static type ulong = ULong;
    public static type float = Float;
    public static type double = Double;

    public static type signed = Int;
    public static type unsigned = UInt;
    public static type int8 = Byte;
    public static type int16 = Short;
    public static type int32 = Int;
    public static type int64 = Long;
    public static type uint8 = UByte;
    public static type uint16 = UShort;
    public static type uint32 = UInt;
    public static type uint64 = ULong;
    public static type nat8 = UByte;
    public static type nat16 = UShort;
    public static type nat32 = UInt;
    public static type nat64 = ULong;

    public static type boolean(value:Boolean) = Boolean{self == value};
    public static type char(value:Char) = Char{self == value};
    public static type byte(value:Byte) = Byte{self == value};
    public static type short(value:Short) = Short{self == value};
    public static type int(value:Int) = Int{self == value};
    public static type long(value:Long) = Long{self == value};
    public static type float(value:Float) = Float{self == value};
    public static type double(value:Double) = Double{self == value};
    public static type string(value:String) = String{self == value};
}
