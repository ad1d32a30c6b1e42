"""Lists the column headers that are recognised. For each field, the likeliest come first."""

HEADERS = {
    "lat": "lat, latitude, latitud, latitudine, breitengrad, breite, geografische breite, breedtegraad, "
    "breddegrad, leveysaste, szerokość geograficzna, szerokość, zeměpisná šířka, enlem, широта, "
    "γεωγραφικό πλάτος, 緯度, 纬度, 위도, خط العرض, ละติจูด, vĩ độ, lintang, lattitude, "
    "y, y coord, coord y, y coordinate, point y",
    "lon": "lon, longitude, lng, long, longitud, longitudine, längengrad, laengengrad, länge, "
    "geografische länge, lengtegraad, længdegrad, lengdegrad, pituusaste, długość geograficzna, długość, "
    "zeměpisná délka, boylam, долгота, довгота, γεωγραφικό μήκος, "
    "経度, 经度, 經度, 경도, خط الطول, ลองจิจูด, "
    "kinh độ, bujur, longtitude, x, x coord, coord x, x coordinate, point x",
    "position": "lat lon, lat lng, lat long, latitude longitude, lon lat, lng lat, long lat, "
    "longitude latitude, coordinates, coords, coordinate, coordonnées, coordenadas, koordinaten, "
    "координаты, 座標, 坐标, gps, geo point 2d, geo point, geolocation, wkt, geometry, geom, the geom, "
    "position, location, google maps url, google maps, url, link",
    "name": "name, place name, poi name, title, nom, nombre, nome, naam, navn, namn, nimi, nazwa, název, "
    "név, nume, nama, isim, название, наименование, назва, имя, όνομα, "
    "名称, 名稱, 名前, 施設名, 名字, 이름, 명칭, "
    "الاسم, "
    "ชื่อ, tên, titre, titel, título, titolo, bezeichnung, denominazione, dénomination, libellé, "
    "label, place, places, attraction, sight, landmark, venue, ride, monument, site, spot, lieu, lieux, "
    "lugar, luogo, sehenswürdigkeit, ort, 景点, poi, location, destination",
    "poi": "poi, poi id, id, place id, osm id, identifier, identifiant",
    "opening_hours": "opening hours, hours, open hours, opening times, business hours, horaires, horaire, "
    "horaires d'ouverture, heures d'ouverture, öffnungszeiten, oeffnungszeiten, horario, horarios, orari, "
    "orario, openingstijden, åbningstider, öppettider, godziny otwarcia, "
    "часы работы, 営業時間, 开放时间, 영업시간, "
    "opening hours weekday text, weekday text, regular opening hours weekday descriptions",
    "opens": "opens, opens at, opening time, open time, open, opening, ouverture, apertura, öffnet",
    "closes": "closes, closes at, closing time, close time, close, closing, fermeture, cierre, chiusura, "
    "schließt",
    "visit_minutes": "visit minutes, visit duration, visit time, duration, minutes, time needed, "
    "time to visit, dwell time, stay, visit, durée, durée de visite, dauer, besuchsdauer, duración, durata, "
    "duração, duur, продолжительность, 所要時間, 滞在時間, 游览时间, 소요시간",
    "visit_hours": "visit hours, hours needed",
    "score": "score, rating, stars, puntuación, valoración, punteggio, bewertung, pontuação, оценка, "
    "рейтинг, 評価, 评分, 평점",
    "price": "price, ticket price, entrance fee, entry fee, admission fee, cost, fee, prix, tarif, preis, "
    "eintritt, precio, prezzo, preço, prijs, pris, cena, цена, 料金, 价格, 门票, 가격",
    "tags": "tags, tag, category, categories, type, kind, catégorie, kategorie, categoría, categorie, "
    "kategori, kategoria, tipo, typ, категория, カテゴリ, 类别, 분류, folder",
    "outdoor": "outdoor, outdoors, is outdoor, outside, extérieur, plein air, draußen, exterior, all'aperto",
    "indoor": "indoor, indoors, is indoor, intérieur, drinnen",
    "showtimes": "showtimes, séances",
    "admission": "admission",
    "availability": "availability",
    "typical_wait": "typical wait, average wait, wait minutes, wait time, wait",
}
