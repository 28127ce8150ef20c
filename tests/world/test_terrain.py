import io
from dataclasses import replace

import numpy as np
import pytest
from pyproj import Transformer

from flightsift.world import tiles
from flightsift.world.rasters import UnreadableTerrainError
from flightsift.world.terrain import Terrain
from tests.rasters import geotiff, plateau, srtm, zipped

FOOT = 0.3048


def terrain_of(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return Terrain.from_folder(folder)


def metres(terrain, *positions):
    return list(terrain.elevation_ft(*np.array(positions, float).T) * FOOT)


def near(*values):
    return pytest.approx(list(values), abs=0.01, nan_ok=True)


def test_no_terrain_is_false_and_knows_no_ground():
    assert not Terrain()
    assert metres(Terrain(), (47, 8)) == near(np.nan)


def test_real_tiles_give_the_elevations_of_airports(world):
    terrain = Terrain.from_folder(world)
    zurich, lisbon, paris = (47.4647, 8.5492), (38.7813, -9.1359), (48.92, 2.43)

    assert metres(terrain, zurich, lisbon) == pytest.approx([423, 92], abs=12)
    assert 30 < metres(terrain, paris)[0] < 70


@pytest.mark.parametrize("name", ["S34W071.hgt", "s34w071.SRTMGL3.hgt.zip"])
def test_an_srtm_tile_is_placed_by_its_name_and_interpolated_across_windows(tmp_path, name):
    slope = srtm(np.arange(1201))
    terrain = terrain_of(tmp_path, {name: zipped(S34W071=slope) if "zip" in name else slope})
    columns = np.array([0, 0.5, 255.5, 256, 1200])

    assert metres(terrain, *((-33.5, -71 + each / 1200) for each in columns)) == near(*columns)
    assert metres(terrain, (-32.9, -70.5), (np.nan, -70.5)) == near(np.nan, np.nan)


def test_a_projected_geotiff_in_feet_is_read_with_its_voids(tmp_path):
    cells = np.tile(np.arange(100, dtype="int16") * 10, (100, 1))
    cells[:10] = 77
    bounds = 500_000, 5_200_000, 510_000, 5_210_000
    terrain = terrain_of(tmp_path, {"a.tif": geotiff(cells, bounds, "EPSG:32632", "ft", nodata=77)})
    to_degrees = Transformer.from_crs("EPSG:32632", "EPSG:4326").transform
    places = to_degrees(505_050, 5_205_000), to_degrees(505_050, 5_209_500)

    assert metres(terrain, *places) == near(500 * FOOT, np.nan)


def test_the_finest_tile_counts_and_a_coarser_one_fills_its_voids(tmp_path):
    fine = np.full((40, 40), 100, "float32")
    fine[:, 20:] = -9999  # not declared as the value of voids
    files = {"a.tif": plateau(50, (0, 0, 2, 2)), "b.tif": geotiff(fine, (0, 0, 1, 1))}
    places = (0.5, 0.2), (0.5, 0.8), (1.5, 1.5)

    assert metres(terrain_of(tmp_path, files), *places) == near(100, 50, 50)


def test_a_tile_may_cross_the_180th_meridian(tmp_path):
    terrain = terrain_of(tmp_path, {"fiji.tif": plateau(30, (179, -17, 181, -16))})

    assert metres(terrain, (-16.5, 179.5), (-16.5, -179.5), (-16.5, 0)) == near(30, 30, np.nan)


def test_only_the_latest_windows_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(tiles, "_KEPT_WINDOWS", 3)
    monkeypatch.setattr(tiles, "_windows", type(tiles._windows)())
    terrain = terrain_of(tmp_path, {"N00E000.hgt": srtm(7)})

    assert metres(terrain, *((each, each) for each in np.linspace(0, 1, 9))) == near(*[7] * 9)
    assert len(tiles._windows) == 3


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.tif", b"<VRTDataset rasterXSize='1' rasterYSize='1'/>", "not a GeoTIFF"),
        ("a.tif", b"II*\0 and no more", "damaged"),
        ("a.tif", geotiff(np.ones((2, 2), "uint8"), (0, 0, 1, 1)), "a picture"),
        ("a.tif", geotiff(np.ones((2, 2)), (0, 0, 1, 1), crs=None), "where on Earth"),
        ("a.tif", plateau(1, (500_000, 5_200_000, 510_000, 5_210_000)), "not on Earth"),
        ("hill.hgt", b"\0\0", "such as N47E008.hgt"),
        ("N47E008.hgt", b"\0" * 1000, "damaged"),
        ("N47E008.hgt.zip", zipped(N47E008=b"", N47E009=b""), "one SRTM tile"),
        ("notes.txt", b"", "holds no .hgt"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_without_elevations_is_refused_with_the_cause(tmp_path, name, content, cause):
    with pytest.raises(UnreadableTerrainError, match=cause):
        terrain_of(tmp_path, {name: content})


def test_a_store_that_fails_in_the_middle_of_a_tile_is_not_taken_for_damage(tmp_path):
    class Failing(io.BytesIO):
        def read(self, size=-1):
            if self.tell() + size > 100_000:
                raise ConnectionError
            return super().read(size)

    [tile] = terrain_of(tmp_path, {"N00E000.hgt": srtm(7)}).tiles

    with pytest.raises(ConnectionError):
        metres(Terrain([replace(tile, opener=lambda: Failing(srtm(7)))]), (0.1, 0.1))


def test_a_file_beside_a_tile_is_not_read(tmp_path):
    moved = b"<PAMDataset><GeoTransform>50,1,0,50,0,-1</GeoTransform></PAMDataset>"
    terrain = terrain_of(tmp_path, {"a.tif": plateau(9, (0, 0, 1, 1)), "a.tif.aux.xml": moved})

    assert metres(terrain, (0.5, 0.5)) == near(9)
