#!/usr/bin/env bash
# Fuzzes readers under ASan and UBSan: tests/fuzz/run.sh SECONDS [READER...]. Needs Clang and its
# runtime (libclang-rt-dev). The corpus and any findings stay in build-fuzz.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
# shellcheck source=jobs/one-host.sh
source jobs/one-host.sh
seconds=${1:?give the seconds for each reader}
shift
(($#)) || set -- edges sif mtx metis tns sequences hyperedges memberships hif hmetis gmt benson scores petsc \
  labels npy npz webgraph mlpr

declare -A seeds=(
  [edges]='# c\nTitle\n,source,target,weight\n0,"a""b",C#1,1.5\r\n1,"x\ny",2,3\n|1 2\n2 3 {}\n1e1\t4\n|\xff\xfe1\0;\0002\0|0 a -> b\n1 b -> c\n2 c -> a\n|t,x,y\n9,1,2\n9,2,3\n8,3,1\n|0 1 1\n1 0 1\n1 1 0\n|a\tb,c\nb\ta,c\nc\ta\n|id,from,to,x,Type\n1,,,a\n2,"a\\"b",c,2001,Undirected\n|a b {"weight": f(2)}\nb <- c\n'
  [sif]='a pp b c\nd\n'
  [mtx]='%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 1.5\n|%%MatrixMarket matrix array real general\n1 2\n1\n2\n'
  [metis]='3 1 11\n1 2 5\n1 1 5\n4\n|3 2\n2\n1 3\n2\n'
  [tns]='3 2\n2 2 2\n1 2 1 0.5\n2 2 2 1\n|i;j;k;weight\n0;1;1;0,5\n|2 2 2\n1 1 1\n2 1 1\n'
  [sequences]='a,b,c,10.0\nb,"c d",2\n|1 2 3\n4 5\n|u\tp\n1\ta > b > c\n2\tb > a\n3\tc > a # x\n|s1,s2,s3\na,b,NA\nb,a,b\n'
  [hyperedges]='1,2,3\n2,3\n4\n|a b c 2.5\nb c d 1.0\n|paper,authors\n1,a;b;c\n2,b;c\n3,c;a;d\n'
  [memberships]='author,w,paper\na,2,p1\n"b c",2,p1\na,1,p2\n|1 5 1\n2 5 1.0\n3 5 2\n'
  [hif]='{"network-type":"asc","metadata":{"a":[1]},"nodes":[{"node":"n"}],"edges":[{"edge":1,"weight":2,"attrs":{"weight":1}}],"incidences":[{"edge":1,"node":2,"direction":"head"},{"edge":"1","node":3.0,"attrs":{"a":NaN,"b":"\\ud83d"}}]}'
  [hmetis]='2 3 11\n5 1 2\n1 2 3\n1\n1\n1\n|1 2\n1 2\n'
  [gmt]='A\td\tx\ty\nB\t\t1\t2\n'
  [benson]='2\n1\n\f1\n2\n3\n'
  [scores]='A\nb\n|,0\na,"1,200.5"\n|node\tscore\na\t1\n"\\x62"\t2e-1\n|node,score\n"a",1\n|\0\x12\x7b\x4e\0\0\0\3aaaaaaaabbbbbbbbcccccccc'
  [labels]='1\ta\t3\n2\tb\n|id,name\n1,"a, b"\n|a\n\nb\n|0 "a b"\n1 c\n'
  [npy]='\x93NUMPY\1\0\x33\0{"descr":"<u1","fortran_order":False,"shape":(3,2)}\1\2\2\3\3\1'
  [npz]=''
  [webgraph]='nodes=3\narcs=3\nwindowsize=1\nminintervallength=2\n\f\x74\xea\x7d\x80'
  [mlpr]=''
  [petsc]='\0\x12\x7b\x50\0\0\0\2\0\0\0\2\0\0\0\1\0\0\0\1\0\0\0\0\0\0\0\1\x3f\xf0\0\0\0\0\0\0'
)

cmake --preset fuzz >/dev/null
cmake --build build-fuzz --parallel "$(nproc)" --target fuzz_readers fuzz_saved >/dev/null
cd build-fuzz
for reader; do
  corpus=corpus/$reader
  mkdir -p "$corpus"
  IFS='|' read -ra examples <<<"${seeds[$reader]}"
  for i in "${!examples[@]}"; do printf '%b' "${examples[i]}" >"$corpus/seed$i"; done
  target=fuzz_readers
  [[ $reader != mlpr ]] || { target=fuzz_saved && cp ../tests/fixtures/*.mlpr "$corpus"; }
  [[ $reader != npz ]] || cp ../tests/fixtures/*.npz "$corpus"
  echo "== $reader"
  MLPR_FUZZ=$reader ASAN_OPTIONS=detect_leaks=0 "tests/fuzz/$target" "$corpus" \
    -max_total_time="$seconds" -max_len=1400 -timeout=5 -verbosity=0 -print_final_stats=1 \
    -artifact_prefix="$reader-"
done
