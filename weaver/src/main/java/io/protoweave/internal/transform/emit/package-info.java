/**
 * Step three: writes bytecode. Woven code decides nothing; it holds call sites, each described by a
 * {@link io.protoweave.internal.transform.emit.SiteSpec}, which step four links.
 */
@NullMarked
package io.protoweave.internal.transform.emit;

import org.jspecify.annotations.NullMarked;
