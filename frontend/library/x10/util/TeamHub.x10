package x10.util;

import x10.util.concurrent.AtomicLong;
import x10.util.concurrent.Condition;
import x10.xrx.Intrinsics;
import x10.xrx.Service;
import x10.xrx.Synchronizer;

/** Where the members of a team meet. It lives at one place, and each collective operation is one round. */
@Synchronizer
final class TeamHub {
    /** That of `Team.WORLD`, at the first place. */
    static val WORLD:TeamHub = new TeamHub(Place.numPlaces());

    private val members:Long;
    /** For each role, the round that its next call joins. So calls by several activities of one member take turns. */
    private val upcoming:Rail[Round];

    def this(members:Long) {
        this.members = members;
        upcoming = new Rail[Round](members, new Round(members));
    }

    /** Waits until every member has brought a contribution. The last to come runs `combine`, for all. */
    def meet[C, R](role:Long, contribution:C, combine:(Rail[C])=>R, caller:Long, call:Long):R {
        Intrinsics.guardEnter[TeamHub](this);
        val round = upcoming(role);
        if (round.next == null) round.next = new Round(members);
        upcoming(role) = round.next;
        round.contributions(role) = contribution;
        if (round.caller >= 0) compareCalls(round.caller, round.call, caller, call);
        round.caller = caller;
        round.call = call;
        Intrinsics.guardExit[TeamHub](this);
        // The counter and the condition order each member's past before every member's future.
        if (round.arrived.incrementAndGet() == members) complete[C, R](round, combine);
        round.done.await();
        Intrinsics.guardEnter[TeamHub](this);
        val result = round.result;
        val failure = round.failure;
        Intrinsics.guardExit[TeamHub](this);
        if (failure != null) throw failure;
        return result as R;
    }

    private def complete[C, R](round:Round, combine:(Rail[C])=>R):void {
        Intrinsics.guardEnter[TeamHub](this);
        try {
            round.result = combine(new Rail[C](members, (role:Long) => round.contributions(role) as C));
        } catch (thrown:Exception) {
            round.failure = thrown;
        } finally {
            Intrinsics.guardExit[TeamHub](this);
        }
        round.done.release();
    }

    /** Ends the program if they differ. */
    @Service("team_compare_calls")
    private static native def compareCalls(place:Long, call:Long, otherPlace:Long, otherCall:Long):void;

    private static final class Round {
        /** The place and the call of the latest member to come. */
        var caller:Long = -1;
        var call:Long = 0;
        var next:Round = null;
        val contributions:Rail[Any];
        val arrived:AtomicLong = new AtomicLong();
        val done:Condition = new Condition();
        var result:Any = null;
        var failure:Exception = null;

        def this(members:Long) { contributions = new Rail[Any](members); }
    }
}
