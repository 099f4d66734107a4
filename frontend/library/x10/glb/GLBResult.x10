package x10.glb;

/** One place's share of a result, and how the shares combine. */
public abstract class GLBResult[R] {
    /** The operation that combines the shares element by element, such as `Team.ADD`. */
    public abstract def getReduceOperator():Int;
    /** This place's share, of the same size at every place. The combined result overwrites it. */
    public abstract def getResult():Rail[R];
    /** Prints the combined result. */
    public abstract def display(result:Rail[R]):void;
}
