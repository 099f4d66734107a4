package x10.regionarray;

/**
 * Looks after one place's ghost region: the border round its block, in which it keeps copies of others' elements.
 * A distribution of your own gives one from `getLocalGhostManager`.
 */
public abstract class GhostManager {
    /** How many points wide the border is. */
    public val ghostWidth:Long;
    /** Even while the border is read, and odd while it is updated. Change it only inside `atomic`. */
    protected var currentPhase:Byte = 0y;

    public def this(ghostWidth:Long) { this.ghostWidth = ghostWidth; }

    /** A place's block together with its border. */
    public abstract def getGhostRegion(place:Place):Region;
    /** The places of the blocks round this place's. */
    public abstract def getNeighbors():Rail[Place];
    /** Calls `prepareToSendGhosts`, and then `putOverlap` for each part of another border that this place owns. */
    public abstract def sendGhosts(array:Ghostable):void;
    /** Notes that a part of the border has come from `place`, where its points are these plus `shift`. */
    public abstract def setNeighborReceived(place:Place, shift:Point):void;
    /** Whether the whole border has come. It is the condition of a `when`. */
    public abstract def allNeighborsReceived():Boolean;
    /** Forgets what has come. */
    public abstract def resetNeighborsReceived():void;

    /** The phase that this place is in. */
    public final def currentPhase():Byte = currentPhase;
    /** Starts an update. */
    public atomic def prepareToSendGhosts():void { currentPhase++; }

    /** Waits for the whole border, and ends the update. */
    public def waitOnGhosts():void {
        when (allNeighborsReceived()) {
            resetNeighborsReceived();
            currentPhase++;
        }
    }

    // The library's own manager runs the closure in place of the protocol.

    def send(array:Ghostable, exchange:()=>void):void { sendGhosts(array); }
    def receive(exchange:()=>void):void { waitOnGhosts(); }
}
