// Checks a served log with Go's own note and tlog packages.
// Arguments: the log's URL, and the files of checkpoints from oldest to newest.
package main

import (
	"encoding/binary"
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

func must[Value any](value Value, err error) Value {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

type served struct {
	url   string
	files map[string][]byte
}

func (s served) get(path string) []byte {
	if s.files[path] == nil {
		response := must(http.Get(s.url + "/" + path))
		defer response.Body.Close()
		if response.StatusCode != http.StatusOK {
			log.Fatalf("%s answered %d", path, response.StatusCode)
		}
		s.files[path] = must(io.ReadAll(response.Body))
	}
	return s.files[path]
}

// Go's paths have the height, and call the entries "data".
func (s served) tile(tile tlog.Tile) []byte {
	return s.get(strings.NewReplacer("tile/8/data", "tile/entries", "tile/8", "tile").Replace(tile.Path()))
}

func (served) Height() int                     { return 8 }
func (served) SaveTiles([]tlog.Tile, [][]byte) {}

func (s served) ReadTiles(tiles []tlog.Tile) (data [][]byte, _ error) {
	for _, tile := range tiles {
		data = append(data, s.tile(tile))
	}
	return data, nil
}

func (s served) entry(index, size int64) []byte {
	tile := tlog.Tile{H: 8, L: -1, N: index / 256, W: 256}
	if tile.N == size/256 {
		tile.W = int(size % 256)
	}
	bundle := s.tile(tile)
	for passed := int64(0); passed < index%256; passed++ {
		bundle = bundle[2+int(binary.BigEndian.Uint16(bundle)):]
	}
	return bundle[2 : 2+int(binary.BigEndian.Uint16(bundle))]
}

func main() {
	files := served{os.Args[1], map[string][]byte{}}
	key, _, _ := strings.Cut(string(files.get("key")), "\n")
	verifier := must(note.NewVerifier(key))

	var trees []tlog.Tree
	for _, path := range os.Args[2:] {
		lines := strings.Split(must(note.Open(must(os.ReadFile(path)), note.VerifierList(verifier))).Text, "\n")
		if lines[0] != verifier.Name() {
			log.Fatalf("the origin %s is not the key's name", lines[0])
		}
		tree := tlog.Tree{N: must(strconv.ParseInt(lines[1], 10, 64)), Hash: must(tlog.ParseHash(lines[2]))}
		hashes := tlog.TileHashReader(tree, files)

		included := 0
		for _, index := range []int64{0, 254, 255, 256, 40_000, 65_534, 65_535, 65_536, tree.N - 1} {
			if index < tree.N {
				proof := must(tlog.ProveRecord(tree.N, index, hashes))
				check(tlog.CheckRecord(proof, tree.N, tree.Hash, index, tlog.RecordHash(files.entry(index, tree.N))))
				included++
			}
		}
		for _, old := range trees {
			check(tlog.CheckTree(must(tlog.ProveTree(tree.N, old.N, hashes)), tree.N, tree.Hash, old.N, old.Hash))
		}
		fmt.Printf("size %d: %d included, %d consistent\n", tree.N, included, len(trees))
		trees = append(trees, tree)
	}
}
