/**
 * The weaver's entry point for the agent, for woven code and for every copy of the api. It connects
 * the transformer, the run time and the object model.
 */
@NullMarked
package io.protoweave.internal.bridge;

import org.jspecify.annotations.NullMarked;
