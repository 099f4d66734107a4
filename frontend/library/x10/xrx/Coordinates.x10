package x10.xrx;

/**
 * What a point holds, as a value that needs no allocation. The last four axes are named from the end, so that a
 * loop along the last one steps `column` whatever the rank. An axis that the rank lacks is 0, and `leading` has
 * those before the last four, or is null.
 */
public struct Coordinates(rank:Long, leading:Rail[Long], block:Long, plane:Long, row:Long, column:Long) {}
