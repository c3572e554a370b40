# OLD
from recognizer.language.grammars.written_graph import WrittenGraph

Network = WrittenGraph
