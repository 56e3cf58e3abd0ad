<aspectj>
  <aspects>
    <aspect name="io.protoweave.bench.peers.AspectjWeaving$AnnotationStyle"/>
    <aspect name="io.protoweave.bench.peers.CodeStyle"/>
  </aspects>
  <weaver options="-Xlint:ignore">
    <include within="io.protoweave.bench.peers.*"/>
    <include within="io.protoweave.bench.peers.AspectjWeaving.*"/>
  </weaver>
</aspectj>
