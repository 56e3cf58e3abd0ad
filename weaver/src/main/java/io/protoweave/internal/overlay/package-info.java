/**
 * Copy-on-write views of maps, sets and lists. An overlay keeps its own edits, and shows the rest
 * of its base as that is at the moment. Overlays may lie on overlays to any depth, so each
 * operation walks down the pile in a loop.
 */
@NullMarked
package io.protoweave.internal.overlay;

import org.jspecify.annotations.NullMarked;
